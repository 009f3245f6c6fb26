"""`refmodel hdl`: SystemVerilog for one configuration."""

import argparse
import re
from pathlib import Path

from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="folder to write in; optional with --skeleton")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--skeleton", metavar="BLOCK", help="write just an empty module and its port file")
    instead.add_argument("--ports", type=Path, metavar="FILE", help="write just a testbench for your own core")
    parser.add_argument("--prefix", metavar="NAME", help="start every module, package, C and file name with NAME_")
    parser.add_argument("--dpi", action="store_true", help="add the package and C file that call the model live")
    parser.add_argument("--vhdl", action="store_true", help="write just the package, and any skeleton, in VHDL")
    add_config_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    from refmodel.cli.block_options import cores_named
    from refmodel.golden.catalog import block_named
    from refmodel.outputs import output_folder
    from rtl_tb.dpi.export import dpi_files, example_files
    from rtl_tb.export import files as export
    from rtl_tb.export.prefix import checked_prefix, with_prefix

    config, output = config_from(args), args.output or Path()
    prefix = "" if args.prefix is None else checked_prefix(args.prefix)
    if not args.output and args.skeleton is None:
        raise InputError("name the folder to write in with -o DIR")
    if args.vhdl and (args.ports or args.dpi):
        raise InputError("--ports and --dpi write SystemVerilog benches: leave out --vhdl")
    if args.vhdl and re.search("^_|__", prefix):
        raise InputError("a VHDL name cannot begin with _ or hold __: change --prefix")
    # Each kind of output has its own owner, so that it removes no other kind from the folder.
    if args.skeleton is not None:
        block_names = cores_named(args.skeleton)
        files = {
            name: text
            for block_name in block_names
            for name, text in export.skeleton_files(block_named(block_name), config, vhdl=args.vhdl).items()
        }
        owner, what = (
            f"{'vhdl-' if args.vhdl else ''}skeleton-{'-'.join(block_names)}",
            ", ".join(prefix + name for name in files),
        )
    elif args.vhdl:
        files, owner, what = export.vhdl_package_files(config), "vhdl", f"{prefix}refmodel_pkg.vhd"
    elif args.ports:
        files = export.own_bench_files(args.ports, config)
        listing = next(name for name in files if name.endswith(".f"))
        owner, what = listing, f"a plain bench for your core, listed in {prefix}{listing},"
    else:
        files = export.shipped_files(config)
        owner, what = "hdl", f"the package, the cores, the chip's C, benches/, file lists and {prefix}refmodel.core"
    if args.dpi:
        files |= dpi_files(config, prefix) | (example_files() if owner == "hdl" else {})
        what = f"{prefix}refmodel_dpi_pkg.sv, {prefix}refmodel_dpi.c, {what}"
    if prefix:
        files = with_prefix(files, prefix)
    with output_folder(output, prefix + owner, inputs=filter(None, [args.ports])) as folder:
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    print_summary(args, {"folder": str(output), "files": list(files)}, f"Wrote {what} in {output}")
    return 0
