"""Numbers, tables and summaries as people read them. Every layer may use these."""
