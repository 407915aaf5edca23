# The scaler sets the number of copies.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wagers
spec:
  selector:
    matchLabels: { app: wagers }
  template:
    metadata:
      labels: { app: wagers }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      terminationGracePeriodSeconds: 60
      # This gives the pod a first process that reaps orphans.
      shareProcessNamespace: true
      securityContext: { runAsNonRoot: true }
      containers:
        - name: job
          image: cdc-pipes
          args:
            - run
            - wagers-starrocks
            # If it gave up, Kubernetes would start it again, and it would send its alerts again.
            - --restarts=always
            - --metrics=0.0.0.0:9464
            - --
            - cdc-read kafka wagers | cdc-map wager.jq | cdc-load starrocks
          envFrom:
            - configMapRef: { name: wagers }
            - secretRef: { name: wagers }
          ports:
            - { name: metrics, containerPort: 9464 }
          livenessProbe:
            httpGet: { path: /livez, port: metrics }
            periodSeconds: 20
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            timeoutSeconds: 5
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
          volumeMounts:
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: scratch, emptyDir: {} }
