"""The verdict, and the tables that go with it."""
