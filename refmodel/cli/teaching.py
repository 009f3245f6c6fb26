"""What ends each command's help: the names that it takes, and examples."""

import argparse
import textwrap

_WIDTH = 78

# A purpose, then the words after `refmodel COMMAND`.
EXAMPLES: dict[str, dict[str, str]] = {
    "demo": {"Make sprites, vectors, a co-simulation and a comparison": "-o demo"},
    "sprite": {
        "Make sprites and a report": "clip.mp4 -o out",
        "Sharpen them with two more passes": "clip.mp4 --set refine=2 -o out",
        "Make them in one pass, as an encoder would": "clip.mp4 --config live -o out",
    },
    "motion": {"Write a row for each frame": "clip.mp4 -o motion.csv"},
    "vectors": {
        "Write vectors for the gme, with cases from your footage": "clip.mp4 --frames 0:4 --block gme -o out",
        "Check a stored set against the model": "--check out",
    },
    "cosim": {
        "Run a shipped core": "blender",
        "Run your own, whose ports have other names": "blender --rtl mixer.v --ports mixer.toml",
    },
    "hdl": {
        "Write the cores under names that clash with none of yours": "--prefix acme -o hdl",
        "Start a core of your own": "--skeleton blender",
    },
    "diff": {"Find the first wrong beat in your own simulator's dump": "vectors/blender/ties cells.txt"},
    "run": {"Make a case from pixels.hex": "lowpass --in mine --register width=352 --register height=240 -o case"},
    "mutate": {"See how many of 20 faults the vectors catch": "blender --count 20"},
    "prove": {"Prove the stream rules, and that the core equals the model": "blender"},
    "scoreboard": {"Serve the model, as the C file of `refmodel hdl --dpi` does": ""},
    "synth": {
        "Place and route one core": "blender",
        "Count its gates in your cell library": "blender --liberty cells.lib",
    },
    "ports": {"List the gate's": "gate", "List those of your own block": "median --plugin median.py"},
    "config": {"List the keys": "", "Start a file of your own from a preset": "--config small --set cell_frac=4"},
    "compare": {"See what the small preset costs": "clip.mp4 --config small -o out"},
    "widths": {"List every signal's format and range": "--config small --csv widths.csv"},
    "sweep": {
        "Try three widths of a sprite value": "clip.mp4 --vary cell_frac=0,2,4 -o out",
        "Find the least memory within 0.1 dB": "a.mp4 --budget 0.1 --minimise memory --check b.mp4 -o out",
    },
    "segment": {"Write a mask for each frame": "clip.mp4 -o masks"},
    "encode": {"Spend more bits on what moves": "clip.mp4 -o coded.mp4"},
}


def example_lines(command: str) -> list[str]:
    pairs = ((f"# {purpose}", f"refmodel {command} {words}".rstrip()) for purpose, words in EXAMPLES[command].items())
    return [line for pair in pairs for line in pair]


def closing_help(command: str, parser: argparse.ArgumentParser) -> str:
    """The command's own closing words, if it has any, then what a newcomer would look up next."""
    notes, usage = [parser.epilog] if parser.epilog else [], parser.format_usage()
    if "BLOCK" in usage:
        from refmodel.golden.catalog import BLOCK_NAMES

        notes.append(f"Blocks: {', '.join(BLOCK_NAMES)}, and those of a plug-in.")
    if "--set" in usage and command != "config":
        notes.append("`refmodel config` lists the keys that --set takes.")
    examples = "\n  ".join(["examples:", *example_lines(command)])
    return "\n\n".join([*(textwrap.fill(note, _WIDTH) for note in notes), examples])
