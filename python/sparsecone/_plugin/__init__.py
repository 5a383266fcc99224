"""The plugin sparsecone-cvxpy, which makes any SOCP solver that CVXPY finds a backend of sparsecone."""

import argparse
import os
import sys


def main() -> None:
    """List the solvers, or serve one to the host that started this process."""
    parser = argparse.ArgumentParser(
        prog="sparsecone-cvxpy", description="Lets sparsecone use the solvers of CVXPY, as in --backend clarabel."
    )
    parser.add_argument("--list", action="store_true", help="print the solvers' names")
    parser.add_argument("solver", nargs="?", help="the one to serve, when sparsecone starts this")
    arguments = parser.parse_args()
    # The host reads the first line, which must not be a solver's banner.
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    try:
        from . import server, solvers
    except ImportError as error:
        sys.exit(f"{error}: install the extra sparsecone[cvxpy]")
    names = solvers.installed()
    if arguments.list:
        print(*names, sep="\n", file=answer, flush=True)
    elif os.environ.get("SPARSECONE_PLUGIN") != "backend":
        print(f"{parser.description}\nIt finds {', '.join(names)}.", file=answer, flush=True)
    elif arguments.solver not in names:
        sys.exit(f"CVXPY has no SOCP solver {arguments.solver}, only {', '.join(names)}")
    else:
        server.serve(solvers.Solver(arguments.solver), answer)
