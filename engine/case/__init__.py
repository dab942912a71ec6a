"""What a case is: its declarations, its cells, and the checks that turn cells into inputs."""
