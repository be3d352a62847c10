"""Reading inputs and writing outputs. No solver is imported here.

Every input takes the same path, so that a file, a data frame and a networkx graph with the same
content give the same instance:

    bytes or objects -> EdgeTable -> Draft -> the fields of an Instance

Each part imports only from those before it:

- `extras.py`, `files.py`: optional libraries, and writing a file safely.
- `table/`: the `EdgeTable`, and how its files, columns and cells are understood.
- `geo/`: lines on a map: which are streets, where they meet, and how long they are.
- `formats/`: a parser for each format. Each returns an `EdgeTable`.
- `problem/`: from that table and the options to the fields of an `Instance`.
- `read.py`: `read`, which joins those steps.
- `street_shapes.py`, `route_stats.py`: the shapes and the figures that every output shows.
- `saved_steps.py`, `saved_route.py`: the JSON file of a route, written and checked.
- `certificate_file.py`: the file of a certificate, written and handed to the checker.
- `plot/`: pictures. `write/`: `save`, and a writer for each other format.
"""
