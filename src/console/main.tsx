import './styles/index.css';
import { createRoot } from 'react-dom/client';
import { SessionProvider } from './api/session';
import { App } from './shell/app';

createRoot(document.getElementById('console') as HTMLElement).render(
  <SessionProvider>
    <App />
  </SessionProvider>,
);
