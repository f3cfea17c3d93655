"""What-if questions, each answered by many solves: trade-offs among objectives, and changing demand."""
