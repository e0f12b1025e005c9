"""What is in a song, and how an instrument will take it. See docs/reports.md."""

from receiver.info.channels import ChannelInfo
from receiver.info.song import SongInfo, info

__all__ = ["ChannelInfo", "SongInfo", "info"]
