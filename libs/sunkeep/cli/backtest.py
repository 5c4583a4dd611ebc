"""`sunkeep backtest`."""

from argparse import Namespace
from functools import partial

from sunkeep.cli.output import check_outputs, print_summary, progress_bars
from sunkeep.core.backtest.case import load_case
from sunkeep.core.backtest.compare import MAIN_STRATEGIES, YARDSTICKS, run_strategy, summarise
from sunkeep.core.backtest.trace import write_trace
from sunkeep.core.site.model import load_site
from sunkeep.core.strategies.registry import PERFECT, choose_strategy


def run(arguments: Namespace) -> None:
    site = load_site(arguments.site, arguments.set)
    chosen = PERFECT if arguments.strategy == PERFECT else choose_strategy(site, arguments.strategy)
    check_outputs([arguments.trace], site, [arguments.site, arguments.data])
    case = load_case(site, arguments.data, arguments.start, arguments.end)
    beside = YARDSTICKS if arguments.strategy else MAIN_STRATEGIES
    outcomes = {}
    with progress_bars() as bars:
        for name in dict.fromkeys((*beside[:-1], chosen, PERFECT)):
            show = partial(bars.show, bars.add_task(name, total=1))
            outcomes[name] = run_strategy(case, name, show)
            show(1)
    if arguments.trace:
        write_trace(outcomes[chosen].trace, site.timezone, arguments.trace)
    print_summary(summarise(case, outcomes, chosen), arguments.json)
