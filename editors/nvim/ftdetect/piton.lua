vim.filetype.add({ extension = { piton = 'piton', events = 'piton', ['piton-listing'] = 'pitonlisting' } })
