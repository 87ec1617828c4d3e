package ingest

func readMatrix(p *parser) error { return readTable(p) }
