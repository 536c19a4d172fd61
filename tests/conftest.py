import os

# Before Qt loads: tests draw off screen, whatever desktop they are started from.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
