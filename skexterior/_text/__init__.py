"""What the readers of diagrams and of molecules share: files, tables and numbers."""
