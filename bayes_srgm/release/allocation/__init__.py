"""How to split a budget among components, and among activities."""
