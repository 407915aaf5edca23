packages:
  - shared/*
  - shared/connectors/*
  - tools/*
# esbuild and deno find their binaries in optional packages, so no install script has to run.
ignoredBuiltDependencies:
  - deno
  - esbuild
