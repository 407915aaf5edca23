select(.status == "settled")
