"""The logic behind the workflow: config → grid → solve → merge → figures, tables, claims → report, manifest."""
