"""Each block's corner cases, random jobs and situations."""
