"""The `tailcore` command. Its flags are public; these modules are private."""
