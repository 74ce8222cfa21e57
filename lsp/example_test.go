package lsp_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/textproto"
	"strconv"

	"go.uber.org/zap"

	"piton-lsp/lsp"
)

// A program can host the server on any reader and writer, here a pair of pipes.
func ExampleServe() {
	serverIn, toServer := io.Pipe()
	fromServer, serverOut := io.Pipe()
	defer toServer.Close()
	defer fromServer.Close()
	go lsp.Serve(context.Background(), serverIn, serverOut, zap.NewNop(), "1.2.3")

	const request = `{"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}`
	fmt.Fprintf(toServer, "Content-Length: %d\r\n\r\n%s", len(request), request)

	in := bufio.NewReader(fromServer)
	header, err := textproto.NewReader(in).ReadMIMEHeader()
	if err != nil {
		log.Fatal(err)
	}
	length, err := strconv.ParseInt(header.Get("Content-Length"), 10, 64)
	if err != nil {
		log.Fatal(err)
	}
	var response struct {
		Result struct {
			ServerInfo struct{ Name, Version string }
		}
	}
	if err := json.NewDecoder(io.LimitReader(in, length)).Decode(&response); err != nil {
		log.Fatal(err)
	}
	fmt.Println(response.Result.ServerInfo.Name, response.Result.ServerInfo.Version)
	// Output: piton-lsp 1.2.3
}
