"""The passes that turn a clip into sprites, on the chip's datapath or its float twin."""
