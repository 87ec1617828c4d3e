package state

import (
	"encoding/binary"
	"fmt"
)

// Marshal packs fields into one message: each field's name and then its bytes, both after their lengths.
func Marshal(fields []Field) (data []byte) {
	for _, field := range fields {
		for _, part := range [][]byte{[]byte(field.Name), field.Encode()} {
			data = binary.AppendUvarint(data, uint64(len(part)))
			data = append(data, part...)
		}
	}
	return data
}

// Unmarshal fills fields from what [Marshal] made of the same fields.
func Unmarshal(data []byte, fields []Field) error {
	next := func() (part []byte, ok bool) {
		size, start := binary.Uvarint(data)
		if start <= 0 || size > uint64(len(data)-start) {
			return nil, false
		}
		end := start + int(size)
		part = data[start:end]
		data = data[end:]
		return part, true
	}

	for _, field := range fields {
		name, ok := next()
		if !ok || string(name) != field.Name {
			return fmt.Errorf("field %s is missing", field.Name)
		}
		value, ok := next()
		if !ok {
			return fmt.Errorf("field %s is cut short", field.Name)
		}
		if err := field.Decode(value); err != nil {
			return err
		}
	}
	if len(data) > 0 {
		return fmt.Errorf("%d bytes follow the last field", len(data))
	}
	return nil
}
