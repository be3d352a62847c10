"""Many searches: in this thread, in processes, or on a Dask cluster.

A *task* runs on a worker, and a *pool* runs tasks. A *job* stays in this process: it is the work
on one graph, a generator that hands out tasks and yields results. Read in this order:

- `pools.py`, `dask_pool.py`: the pools. `dask_connection.py` reaches a cluster, `stamp.py`
  tells whether a worker has the same code, and `dask_worker.py` runs there.
- `runner.py`: runs jobs side by side, and winds them up after a stop.
- `search.py`: one search as a task, from one seed or from several.
- `fleets.py`, `fleet_table.py`: one graph for several fleet sizes.
- `api.py`: `sweep` and `solve_fleets`.
- `batch.py`: the same for files, with `output_paths.py`, `file_memory.py`, `checkpoints.py` and
  `resume.py`.
"""
