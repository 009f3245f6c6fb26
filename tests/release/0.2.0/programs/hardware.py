from refmodel.config.files import load_config
from rtl_tb.synthesis.measure import synthesise

luts = synthesise("blender", load_config(cell_frac=2), timed=False).area.luts
