import { type ReactNode, useState } from 'react';
import type { Connection } from '../server/session.js';
import { signIn } from '../server/token.js';
import { Button, Notice } from '../ui/parts.js';
import { Brand } from './header.js';

/** The page until the server has let us in. */
export function Gate({ status }: { status: Connection['status'] }): ReactNode {
  return (
    <main className="centred">
      <div className="gate">
        <Brand />
        {status === 'noToken' || status === 'wrongToken' ? (
          <SignIn isRefused={status === 'wrongToken'} />
        ) : (
          <>
            <h1>{status === 'lost' ? 'The server does not answer' : 'Connecting…'}</h1>
            {status === 'lost' && (
              <p role="status">
                Check that <code>picket serve</code> is running. This page keeps trying.
              </p>
            )}
          </>
        )}
      </div>
    </main>
  );
}

function SignIn({ isRefused }: { isRefused: boolean }): ReactNode {
  const [text, setText] = useState('');
  const [isMalformed, setIsMalformed] = useState(false);
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        setIsMalformed(!signIn(text));
      }}
    >
      <h1>Sign in with your link</h1>
      <Notice tone="danger">
        {isMalformed
          ? 'That is neither a link from Picket nor a token.'
          : isRefused &&
            'The server did not accept that token. Each data folder, and each run of the demo, has its own.'}
      </Notice>
      <p>
        <code>picket serve</code> and <code>picket demo</code> print a link when they start. Open it, or paste
        it here. The token is also in the file <code>token</code> in the server's data folder.
      </p>
      <div className="field">
        <label htmlFor="token">Link or token</label>
        <input
          id="token"
          type="password"
          autoComplete="off"
          required
          value={text}
          onChange={({ target }) => setText(target.value)}
        />
      </div>
      <Button look="primary" type="submit">
        Sign in
      </Button>
    </form>
  );
}
