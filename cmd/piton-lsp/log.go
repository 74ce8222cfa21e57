package main

import (
	"fmt"
	"os"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// logger returns a server's log, and the function that closes it. Standard output carries the
// protocol, so the log never goes there.
func (a *app) logger() (log *zap.Logger, closeLog func(), err error) {
	level, err := zapcore.ParseLevel(a.logLevel)
	if err != nil {
		return nil, nil, fmt.Errorf("--log-level is debug, info, warn or error, not %q", a.logLevel)
	}
	sink, closeLog := a.stderr, func() {}
	if a.logFile != "" {
		file, err := os.OpenFile(a.logFile, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			return nil, nil, fmt.Errorf("--log-file: %w", err)
		}
		sink, closeLog = file, func() { file.Close() }
	}
	encoder := zapcore.NewConsoleEncoder(zap.NewDevelopmentEncoderConfig())
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(sink)), level)), closeLog, nil
}
