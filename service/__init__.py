"""Running jobs: batching, the results store, local threads, Ray actors and the client."""
