"""CCSDS Attitude Ephemeris Messages, as `keywords` or as `xml`. `segments` says what they mean."""
