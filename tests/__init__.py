"""The folders mirror the source. Beside them are cases/, helpers/, oracle/ and project/."""
