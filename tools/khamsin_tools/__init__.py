"""Reading, plotting and checking Khamsin's output."""
