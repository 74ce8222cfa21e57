--- Finds the server, and hides how Neovim's versions differ in calling it.
local M = {}

--- What builds the server, in a clone.
M.build_command = 'go build ./cmd/piton-lsp'

--- The server's commands that run a file's program. A file has one such run at a time.
M.runs_program = { ['piton.run'] = true, ['piton.emulate'] = true, ['piton.profile'] = true, ['piton.heap'] = true, ['piton.eval'] = true }

--- Whether :Piton build is under way.
M.building = false

local answer_milliseconds = 10000

--- The clone of piton-lsp that the plugin is in, if it is in one.
---@return string?
function M.clone()
  local folder = vim.fn.fnamemodify(vim.fn.resolve(require('piton').folder), ':h:h')
  return vim.fn.isdirectory(folder .. '/cmd/piton-lsp') == 1 and folder or nil
end

--- The server's binary, which may not exist.
---@return string
function M.binary()
  local cmd = vim.lsp.config and vim.lsp.config.piton and vim.lsp.config.piton.cmd
  return type(cmd) == 'table' and cmd[1] or M.default_binary()
end

--- The binary that setup() named, or else the newer of the clone's and the installed one, since
--- an update renews only one of them.
---@return string
function M.default_binary()
  local chosen = require('piton').options.cmd
  if chosen then
    return vim.fs.normalize(chosen)
  end
  local found, newest = 'piton-lsp', -1
  local installed = vim.fn.executable('piton-lsp') == 1 and 'piton-lsp' or vim.fs.normalize('~/.local/bin/piton-lsp')
  for _, name in ipairs({ installed, M.clone() and M.clone() .. '/piton-lsp' }) do
    local built = vim.fn.getftime(vim.fn.exepath(name))
    if built > newest then
      found, newest = name, built
    end
  end
  return found
end

--- What to do about a missing binary, or nil if it is there.
---@return string?
function M.missing()
  if vim.fn.executable(M.binary()) == 1 then
    return nil
  elseif M.binary() ~= 'piton-lsp' then
    return ('cannot find %s, which your configuration names'):format(M.binary())
  elseif M.building then
    return 'the server is being built, and will start by itself'
  elseif M.clone() then
    return ('no server yet; :Piton build runs "%s"'):format(M.build_command)
  end
  return 'cannot find piton-lsp; run "make install" in a clone of it'
end

--- The loaded buffer of a URI, and its client. vim.uri_to_bufnr would make a buffer, and miss an unnamed one.
---@param uri string
---@return integer? buffer
---@return vim.lsp.Client? client
function M.find(uri)
  for _, client in ipairs(vim.lsp.get_clients({ name = 'piton' })) do
    for buffer in pairs(client.attached_buffers) do
      if vim.api.nvim_buf_is_loaded(buffer) and vim.uri_from_bufnr(buffer) == uri then
        return buffer, client
      end
    end
  end
end

--- The URI of the file that the user is at: the current buffer's, or the source of a listing or of output.
---@return string
function M.current_uri()
  local listing = vim.b.piton_listing
  return listing and listing.uri or vim.b.piton_source or vim.uri_from_bufnr(0)
end

--- A file's name, for a message.
---@param uri string
---@return string
function M.file_name(uri)
  local name = vim.fs.basename(vim.uri_to_fname(uri))
  return name ~= '' and name or '[No Name]'
end

--- The lines of a file as the server sees them: the buffer's if it is open, and else those on disk.
---@param uri string
---@return string[]
function M.lines(uri)
  local buffer = M.find(uri)
  if buffer then
    return vim.api.nvim_buf_get_lines(buffer, 0, -1, false)
  end
  local is_read, lines = pcall(vim.fn.readfile, vim.uri_to_fname(uri))
  return is_read and lines or {}
end

--- The language of an open file.
---@param uri string
---@return piton.Language?
function M.language(uri)
  local buffer = M.find(uri)
  return buffer and require('piton.languages')[vim.bo[buffer].filetype]
end

--- Calls a client's function, which became a method in 0.11.
---@param client vim.lsp.Client
---@param name string
function M.call(client, name, ...)
  if vim.fn.has('nvim-0.11') == 1 then
    return client[name](client, ...)
  end
  return client[name](...)
end

--- Waits for the server's answer about an open file. It is nil if none comes.
---@param uri string
---@param method string
---@param params table
---@return any
function M.ask(uri, method, params)
  local _, client = M.find(uri)
  -- With no buffer named, Neovim first sends the waiting edits of every buffer, a library's too.
  local answer = client and M.call(client, 'request_sync', method, params, answer_milliseconds)
  return answer and answer.result
end

--- Saves an open file and those that it includes or loads, for a program that reads them from disk.
---@param uri string
---@return string? problem
function M.save_with_includes(uri)
  local status = M.ask(uri, 'piton/states', { uri = uri })
  local needed = vim.list_extend({ uri }, status and status.includes or {})
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buffer].modified and vim.list_contains(needed, vim.uri_from_bufnr(buffer)) then
      vim.api.nvim_buf_call(buffer, function()
        pcall(vim.cmd, 'silent update')
      end)
      if vim.bo[buffer].modified then
        return ('cannot save %s; save it with :write'):format(M.file_name(vim.uri_from_bufnr(buffer)))
      end
    end
  end
end

--- The byte column, from 0, of a column of the protocol.
---@param line string
---@param character integer
---@param encoding string
---@return integer
function M.byte_column(line, character, encoding)
  local column = encoding == 'utf-8' and character or vim.fn.byteidxcomp(line, character, encoding == 'utf-16')
  return column < 0 and #line or math.min(column, #line)
end

--- The protocol's column of a byte column, from 0.
---@param line string
---@param column integer
---@param encoding string
---@return integer
function M.protocol_column(line, column, encoding)
  local before = line:sub(1, column)
  return encoding == 'utf-8' and #before or encoding == 'utf-16' and vim.fn.strutf16len(before, true) or vim.fn.strchars(before)
end

return M
