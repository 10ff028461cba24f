name: an answer of the Log Analytics query API, whose rows do not name their columns
advice: Export the query as CSV, or run it with az monitor log-analytics query.
recognise:
  - has: [tables]
    when: {tables: ~PrimaryResult}
columns:
  time: TimeGenerated
