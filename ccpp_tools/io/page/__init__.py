"""A route as one web page that works offline. Its HTML, style and scripts are in assets/."""
