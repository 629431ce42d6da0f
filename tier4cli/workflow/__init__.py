"""The one way from files to advice, and from advice to files. The commands, the live page and Python all use it."""
