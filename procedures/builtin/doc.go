// Package builtin registers Perron's own procedures, a file for each family. Import it for that alone.
//
// A file holds declarations, and the glue between a call and a kernel under algorithms/.
// It uses only what package engine exports, so any of them can be the model for a procedure of your own.
package builtin
