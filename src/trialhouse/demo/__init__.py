"""Made-up deliveries for two studies, and the story that `trialhouse demo` tells with them."""
