from refmodel.api import simulate

for outcome in simulate("gme", "vectors/gme/video", simulator="verilator", steady=True, latency=8):
    print(outcome.passed, [(job.clocks, job.reads) for job in outcome.jobs])
