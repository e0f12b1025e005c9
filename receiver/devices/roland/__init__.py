"""What all Roland devices share: RQ1 and DT1 framing, and an address table read from the chart."""
