package durable

// SyncFolder does nothing on Windows, which has no call that is documented to keep a folder's names.
func SyncFolder(string) error { return nil }
