import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { queries } from './api.js';
import { App } from './App.js';
import { Routing } from './shell/Routing.js';
import { applyTheme } from './shell/theme.js';
import { ignoreSecondClicks } from './ui/doubleClicks.js';

applyTheme();
ignoreSecondClicks();
createRoot(document.getElementById('root') ?? document.body).render(
  <StrictMode>
    <QueryClientProvider client={queries}>
      <Routing>
        <App />
      </Routing>
    </QueryClientProvider>
  </StrictMode>,
);
