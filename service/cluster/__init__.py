"""The service itself: a coordinator and its workers on Ray, and how they are started and stopped."""
