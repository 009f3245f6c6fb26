"""The stages around the core that may look ahead: transitions, the partition, seams and refining."""
