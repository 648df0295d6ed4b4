"""The commands that watch, record, replay and judge a bus."""
