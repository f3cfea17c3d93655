"""What a plan really makes: with varying times, breakdowns, variants and buffers."""
