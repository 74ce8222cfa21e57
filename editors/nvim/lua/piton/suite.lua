--- :Piton test-all, which runs the tests of every file in a folder, open or not, and adds up the results.
local message = require('piton.message')
local results = require('piton.results')
local server = require('piton.client')

local M = {}

--- The folder may be the user's whole home, and Neovim is blocked while it is searched.
local most_entries = 100000

---@class piton.SuiteRun
---@field client vim.lsp.Client
---@field uris string[]
---@field at integer The index of the file that is being tested.
---@field request? integer
---@field tallies piton.Tally[]

--- What came of one file. Without a count of tests it was not tested, for errors or for the `refusal`.
---@class piton.Tally
---@field origin piton.Origin
---@field passed? integer
---@field failed? integer
---@field refusal? string

--- The run that is under way.
---@type piton.SuiteRun?
local current

--- What has gone stale during the run. The server may say so before it gives the answer itself.
---@type (fun(origin: piton.Origin): boolean)[]
local stale_tests = {}

---@param folder string A path from the top of the search.
---@return boolean
local function is_searched(folder)
  local name = vim.fs.basename(folder)
  return name ~= 'node_modules' and not vim.startswith(name, '.')
end

--- A quick look, which spares the server the files that can have no test.
---@param uri string
---@return boolean
local function may_have_tests(uri)
  return vim.iter(server.lines(uri)):any(function(line) return line:lower():find(':test', 1, true) ~= nil end)
end

--- The files of a folder that may have tests, in order, or nil if the folder is too large.
---@param folder string
---@param client vim.lsp.Client
---@return string[]?
local function find_files(folder, client)
  local languages, found, entries = require('piton.languages'), {}, 0
  for name, kind in vim.fs.dir(folder, { depth = math.huge, skip = is_searched }) do
    entries = entries + 1
    if entries > most_entries then
      return nil
    end
    local path, extension = vim.fs.joinpath(folder, name), name:match('%.(%w+)$')
    local is_source = languages[extension] or extension == 'scm' and vim.tbl_get(require('piton').options, 'files', 'scm')
    if kind ~= 'directory' and is_source and vim.fn.filereadable(path) == 1 then
      found[vim.uri_from_fname(path)] = true
    end
  end
  -- A buffer may have yet to be saved, or have a name that does not tell its language.
  for buffer in pairs(client.attached_buffers) do
    local path = vim.fs.normalize(vim.api.nvim_buf_get_name(buffer))
    local is_deleted = not vim.bo[buffer].modified and vim.fn.filereadable(path) == 0
    if vim.startswith(path, folder .. '/') and not is_deleted then
      found[vim.uri_from_bufnr(buffer)] = true
    end
  end
  local uris = vim.tbl_filter(may_have_tests, vim.tbl_keys(found))
  table.sort(uris)
  return uris
end

---@param number integer
---@param noun string
---@return string
local function count(number, noun)
  return ('%d %s%s'):format(number, noun, number == 1 and '' or 's')
end

---@param tallies piton.Tally[]
local function show_total(tallies)
  local passed, failed, files, untested, changed, origins, refusal = 0, 0, 0, 0, 0, {}, nil
  for _, tally in ipairs(tallies) do
    origins[#origins + 1] = tally.origin
    refusal = refusal or tally.refusal
    if vim.iter(stale_tests):any(function(is_stale) return is_stale(tally.origin) end) then
      changed = changed + 1
    elseif not tally.passed then
      untested = untested + 1
    elseif tally.passed + tally.failed > 0 then
      passed, failed, files = passed + tally.passed, failed + tally.failed, files + 1
    end
  end
  -- Bad news comes first, since the end of the line may be cut off.
  local parts = {}
  parts[#parts + 1] = failed > 0 and failed .. ' failed' or nil
  parts[#parts + 1] = untested > 0 and count(untested, 'file') .. ' not tested' or nil
  parts[#parts + 1] = changed > 0 and count(changed, 'file') .. ' changed meanwhile' or nil
  local is_bad = #parts > 0
  parts[#parts + 1] = ('%d passed in %s'):format(passed, count(files, 'file'))
  local text = table.concat(parts, ', ') .. (refusal and '; ' .. refusal or '')
  if is_bad then
    message.show('✗ ' .. text, { highlight = 'PitonFailure', advice = results.advice(), origins = origins })
  else
    message.show(text, { origins = origins })
  end
end

--- Tests the next file, or shows the total. The last file goes first, so that the newest failures,
--- which head the quickfix list, are those of the first.
---@param run piton.SuiteRun
local function test_next(run)
  run.at = run.at - 1
  local uri = run.uris[run.at]
  if not uri then
    current = nil
    return show_total(run.tallies)
  end
  local progress = ('Testing %s, %d of %d'):format(server.file_name(uri), #run.tallies + 1, #run.uris)
  message.show(progress, { advice = ':Piton cancel stops it', passing = true })
  local params = { command = 'piton.test', arguments = { { uri = uri } } }
  local sent, request = server.call(run.client, 'request', 'workspace/executeCommand', params, function(err, answer)
    if current ~= run then
      return
    end
    answer = answer or {}
    table.insert(run.tallies, {
      origin = { client_id = run.client.id, number = answer.result },
      passed = answer.passed,
      failed = answer.failed,
      refusal = err and ('%s: %s'):format(server.file_name(uri), err.message),
    })
    test_next(run)
  end)
  run.request = request
  if not sent then
    current = nil
    message.warn('the server is not running; try :Piton restart')
  end
end

--- Stops the run, if there is one.
---@return boolean was_running
function M.cancel()
  local run = current
  current = nil
  if run then
    server.call(run.client, 'cancel_request', run.request)
  end
  return run ~= nil
end

--- Forgets the run of a server that has ended.
---@param client_id integer
function M.forget(client_id)
  if current and current.client.id == client_id then
    current = nil
  end
end

--- Whether a file's tests are running as part of the suite, and so need no message of their own.
---@param uri string
---@return boolean
function M.is_testing(uri)
  return current ~= nil and current.uris[current.at] == uri
end

--- Keeps stale results out of the total that is being added up.
---@param is_stale fun(origin: piton.Origin): boolean
function M.withdraw(is_stale)
  if current then
    table.insert(stale_tests, is_stale)
  end
end

---@param client vim.lsp.Client
---@param folder string If it is empty, the project's root or else the current directory.
function M.start(client, folder)
  folder = folder ~= '' and vim.fs.normalize(folder) or client.root_dir or vim.fn.getcwd()
  folder = vim.fs.normalize(vim.fn.fnamemodify(folder, ':p'))
  if vim.fn.isdirectory(folder) == 0 then
    return message.warn('there is no folder ' .. folder)
  end
  local uris = find_files(folder, client)
  if not uris then
    return message.warn(('the folder has more than %d files; name a smaller one than %s'):format(most_entries, folder))
  elseif #uris == 0 then
    return message.warn('there are no tests in ' .. folder)
  end
  M.cancel()
  stale_tests = {}
  current = { client = client, uris = uris, at = #uris + 1, tallies = {} }
  test_next(current)
end

return M
