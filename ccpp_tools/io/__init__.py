"""Files in and out, and pictures. No algorithm lives here."""
