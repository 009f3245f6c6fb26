"""refmodel hdl"""

import argparse
import shutil
from pathlib import Path

from refmodel.cli.options import add_config_options, config_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR", help="folder to write in")
    add_config_options(parser)


def run(args: argparse.Namespace) -> int:
    from refmodel.outputs import output_folder
    from rtl_tb.cores import HDL_FOLDER
    from rtl_tb.package import PACKAGE_FILE, package_text

    with output_folder(args.output, "hdl") as folder:
        (folder / PACKAGE_FILE).write_text(package_text(config_from(args)))
        for file in HDL_FOLDER.glob("*.sv"):
            shutil.copy(file, folder)
    return 0
