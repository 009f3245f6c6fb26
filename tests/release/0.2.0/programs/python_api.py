from refmodel.api import Scoreboard, load_set

board = Scoreboard("lowpass", "default", level_frac=2)  # a preset, a file or a Config, then any settings
levels = board.predict({"width": 3, "height": 1}, pixels=[0, 1, 0])["levels"]
assert levels["level"].get_val().tolist() == [[0.25, 0.5, 0.25]]

for tdata in (1, 2, 1):  # in a bench, from the monitor
    board.check("levels", tdata)
board.finish()

frame = load_set("vectors", "blender")["video"].frames[0]
assert frame.outputs["cells"]["sprite_y"].dtype == "fxp-u14/6"
