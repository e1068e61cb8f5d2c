"""Source to a typed tree with positions. Every "your spec is wrong" error starts here."""
