"""Records of catch and effort -> a yearly index, on arrays. A fault in the data is raised as a `SettingError`."""
