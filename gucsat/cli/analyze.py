"""`gucsat analyze`."""

import click

from gucsat.cli.no_pandas import do_without_pandas


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True)
@click.option("--details", is_flag=True, help="Add quantiles, tails, G, branch lengths and every fit.")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@click.option("--csv", "as_csv", is_flag=True, help="Print one line of CSV for each point or formula.")
def analyze(folders: tuple[str, ...], details: bool, as_json: bool, as_csv: bool) -> None:
    """Set measured complexity beside the theory.

    \b
    Examples:
      gucsat analyze results
      gucsat analyze monday tuesday --details
      gucsat analyze results --csv > points.csv

    Seeds of one ensemble are pooled, and a search that is in several folders counts once.
    A folder can be analysed while its job runs.
    """
    if as_json and as_csv:
        raise click.UsageError("Choose one of --json and --csv.")
    do_without_pandas()
    from gucsat.api import analysis

    found = analysis.analyze(*folders)
    if as_csv:
        click.echo(found.to_csv(), nl=False)
    else:
        click.echo(found.to_json() if as_json else found.to_text(details=details))
