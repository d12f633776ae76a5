"""Check the stored proofs that greedy cutting gives no optimum of some instances.

The exit status is 1 if a certificate fails, and 2 if the instances' files cannot be had.
"""

import argparse
import json
import sys

from cvrp.files.vrplib import catalogue
from cvrp.model.errors import InputError
from cvrp.show.display import say
from cvrp.study.proof import certificates
from cvrp.study.proof.check import Certificate, ProofError


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m cvrp.study.proof", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print each optimum's route loads")
    as_json = parser.parse_args(arguments).json
    try:
        catalogue.prefetch(certificates.NAMES)
    except InputError as error:
        say(f"The proof was not checked. {error}")
        return 2
    loads = {}
    for name in certificates.NAMES:
        try:
            found = certificates.proved(name)
        except ProofError as error:
            say(str(error))
        else:
            loads[name] = found["loads"]
            (say if as_json else print)(f"{name}: {_describe(found)}")
    if as_json:
        print(json.dumps(loads))
    return 0 if len(loads) == len(certificates.NAMES) else 1


def _describe(found: Certificate) -> str:
    fleet = f"exactly {len(found['loads'][0])}" if found["open_fleets"] else "any number of"
    return f"proved for {fleet} routes. Greedy cutting gives no solution as short as the optimum."


if __name__ == "__main__":
    sys.exit(main())
