// Package lspclient drives a language server process over stdio, for tests and benchmarks.
// It shares no code with the server, and can send what no library would.
//
// Begin with [Start], then use [Client.Call] and [Client.Notify]. A goroutine reads the server's
// messages and answers its requests. [Client.Await] picks out a message, and holds the others.
package lspclient

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/textproto"
	"os/exec"
	"strconv"
	"sync"
	"time"
)

// awaitTimeout is generous: it is there to end a wait that would otherwise hang.
const awaitTimeout = 2 * time.Minute

// Object is a JSON object.
type Object = map[string]any

// A Message is anything that the server sent.
type Message struct {
	ID     json.RawMessage
	Method string
	Params json.RawMessage
	Result json.RawMessage
	Error  *struct {
		Code    int
		Message string
	}
}

// A Client is not safe for concurrent use.
type Client struct {
	Process *exec.Cmd
	// Answer gives the result of a request from the server. Without it the result is null.
	Answer func(Message) any

	stdin    io.WriteCloser
	writing  sync.Mutex
	incoming chan Message
	// Held holds the messages that have arrived and that nothing has asked for, in order.
	Held   []Message
	lastID int
}

// Start starts a server.
func Start(process *exec.Cmd, answer func(Message) any) (*Client, error) {
	stdin, err := process.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, err
	}
	c := Connect(stdin, stdout, answer)
	c.Process = process
	return c, nil
}

// Connect returns the client of a server that runs in this process. It has no use for [Client.Wait].
func Connect(toServer io.WriteCloser, fromServer io.Reader, answer func(Message) any) *Client {
	c := &Client{Answer: answer, stdin: toServer, incoming: make(chan Message, 1<<14)}
	go c.read(bufio.NewReaderSize(fromServer, 1<<16))
	return c
}

func (c *Client) read(in *bufio.Reader) {
	defer close(c.incoming)
	for {
		header, err := textproto.NewReader(in).ReadMIMEHeader()
		if err != nil {
			return
		}
		length, _ := strconv.Atoi(header.Get("Content-Length"))
		body := make([]byte, length)
		var message Message
		if _, err := io.ReadFull(in, body); err != nil || json.Unmarshal(body, &message) != nil {
			return
		}
		if message.Method != "" && message.ID != nil {
			var result any
			if c.Answer != nil {
				result = c.Answer(message)
			}
			go c.send(Object{"id": message.ID, "result": result})
		}
		c.incoming <- message
	}
}

// Raw sends bytes as they are. A failure to write shows in the next wait.
func (c *Client) Raw(text string) {
	c.writing.Lock()
	defer c.writing.Unlock()
	_, _ = io.WriteString(c.stdin, text)
}

// Frame sends a body with its header.
func (c *Client) Frame(body string) {
	c.Raw(fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body))
}

func (c *Client) send(message Object) {
	message["jsonrpc"] = "2.0"
	body, err := json.Marshal(message)
	if err != nil {
		panic(err)
	}
	c.Frame(string(body))
}

// Notify sends a notification.
func (c *Client) Notify(method string, params any) {
	c.send(Object{"method": method, "params": params})
}

// Request sends a request, and returns its id.
func (c *Client) Request(method string, params any) int {
	c.lastID++
	c.send(Object{"id": c.lastID, "method": method, "params": params})
	return c.lastID
}

// Response waits for the answer to a request.
func (c *Client) Response(id int) (Message, error) {
	return c.Await(func(m Message) bool { return m.Method == "" && string(m.ID) == strconv.Itoa(id) })
}

// Call sends a request and waits for its answer.
func (c *Client) Call(method string, params any) (Message, error) {
	return c.Response(c.Request(method, params))
}

// Await takes the first message that is wanted, held or yet to come.
func (c *Client) Await(wanted func(Message) bool) (Message, error) {
	for i, message := range c.Held {
		if wanted(message) {
			c.Held = append(c.Held[:i], c.Held[i+1:]...)
			return message, nil
		}
	}
	timeout := time.NewTimer(awaitTimeout)
	defer timeout.Stop()
	for {
		select {
		case message, open := <-c.incoming:
			if !open {
				return Message{}, errors.New("the server closed its output")
			} else if wanted(message) {
				return message, nil
			}
			c.Held = append(c.Held, message)
		case <-timeout.C:
			return Message{}, errors.New("the server did not answer")
		}
	}
}

// CloseInput closes the server's standard input.
func (c *Client) CloseInput() { c.stdin.Close() }

// Wait holds all further messages until the server ends, and returns its exit status.
// A server that does not end is killed, and has the status -1.
func (c *Client) Wait() int {
	_, _ = c.Await(func(Message) bool { return false })
	kill := time.AfterFunc(10*time.Second, func() { _ = c.Process.Process.Kill() })
	defer kill.Stop()
	_ = c.Process.Wait() // the exit status below covers any error
	return c.Process.ProcessState.ExitCode()
}
