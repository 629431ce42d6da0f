"""The live page, which answers a meeting's what-ifs. Only `tier4 explore` imports it."""
