"""`cvrp verify`."""

import json
from typing import Annotated

import typer
from typer import Argument, Option

from cvrp.model.errors import refuse_unknown
from cvrp.show.display import say

MOST_FAULTS = 10
KEYS = ("claim", "stated", "found", "matches", "how")


def verify_command(
    names: Annotated[
        list[str] | None, Argument(metavar="[CLAIM]...", help="Default: all.", show_default=False)
    ] = None,
    listing: Annotated[bool, Option("--list", help="Show the claims, and check none.")] = False,
    full: Annotated[bool, Option("--full", help="Rerun all of a sampled claim's runs.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """Compute the project's headline figures afresh, and compare them with those it states."""
    from cvrp.study.verify import afresh, claims

    for name in names or []:
        refuse_unknown("claim", name, claims.CLAIMS)
    chosen = list(dict.fromkeys(names or claims.CLAIMS))
    if listing:
        said = {name: claims.said(name) for name in chosen}
        rows = [{"claim": k, "stated": claims.stated(k), "sentence": said[k]} for k in chosen]
        print(json.dumps(rows) if as_json else "\n".join(f"{k:18} {said[k]}" for k in chosen))
        return
    try:
        outcomes = afresh.verify(chosen, full)
    except KeyboardInterrupt:
        say("Stopped. Nothing was verified.")
        raise typer.Exit(130) from None
    faults = list(dict.fromkeys(fault for each in outcomes for fault in each.faults))
    for fault in faults[:MOST_FAULTS]:
        say(fault)
    if len(faults) > MOST_FAULTS:
        say(f"There are {len(faults) - MOST_FAULTS:,} more faults.")
    matching = sum(each.matches for each in outcomes)
    if as_json:
        print(json.dumps([{key: getattr(each, key) for key in KEYS} for each in outcomes]))
    else:
        for each in outcomes:
            doubt = ", but its evidence has the faults above" * bool(each.faults)
            print(f"{each.claim}: {'matches' if each.matches else 'DOES NOT MATCH'}")
            if each.stated is not None:
                print(f"  Stated  {claims.CLAIMS[each.claim].sentence.format(each.stated)}")
                print(f"  Found   {each.found}{doubt}")
            print(f"  How     {each.how}")
        print(f"{matching} of {len(outcomes)} claims match.")
    raise typer.Exit(0 if matching == len(outcomes) else 1)
