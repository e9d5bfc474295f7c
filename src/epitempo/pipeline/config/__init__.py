"""What is asked: study files, paper files and settings, read and checked."""
