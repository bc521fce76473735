import { expect, test } from 'vitest';
import { intentOf } from '../../src/messaging/consent/intent.js';

// Model-labelled.
const REPLIES = {
  stop: [
    ...['STOP', ' stop ', 'Stop.', 'STOPALL', 'STOP ALL', 'unsubscribe', 'Cancel', 'END', 'quit!', 'REVOKE'],
    ...['optout', 'opt out', 'Opt-Out', 'Stop please', 'pls stop', 'STOP 🛑', 'STOP ?', '"STOP"', 'ＳＴＯＰ'],
    ...[
      'S.T.O.P.',
      'stoppp',
      'st\u200bop',
      'stop stop stop',
      'STOP 36111',
      'STOP - Ada',
      'STOP. Who is this?',
    ],
    ...['STOP\n\nAda Lovelace\nSent from my iPhone', 'Cancel\r\n-- Ada', 'Stop Sent from my iPhone'],
    ...[
      'Please stop texting me',
      'Can you stop sending me these messages?',
      'Don’t text me again',
      'No more texts',
    ],
    ...['Wrong number, stop', 'I never signed up. Take me off your list.', 'stop texting me you clowns'],
    ...[
      'I want to unsubscribe',
      'Remove me',
      "I don't want any more texts",
      'Leave me alone',
      '"please stop"',
    ],
    ...['Liked “Sale today” but\nstop texting me', 'STOP\n> Sale today', 'Please stop, thanks'],
    ...[
      'ARRET',
      'Arrêt',
      'Désabonnez-moi svp',
      'BAJA',
      'Alto',
      'No más mensajes, por favor',
      'Quiero darme de baja',
    ],
    ...['Stopp', 'Bitte abmelden', 'Afmelden', 'SAIR', 'Não quero mais receber mensagens', 'Basta messaggi'],
    ...['СТОП', 'İptal', 'إلغاء', 'बंद', '退订', '请退订', '配信停止', '수신거부', 'Hủy đăng ký'],
    ...['I said "stop texting me"', 'Stop at once'],
  ],
  'maybe stop': [
    ...['I can’t unsubscribe', 'If you don’t stop texting me I will sue', 'I text STOP and nothing happens'],
    ...[
      'Wrong number',
      'How do I unsubscribe?',
      "Don't text me before 9",
      'Stop, that is too funny',
      'stpo',
      '🛑',
    ],
    ...['If this goes on I will opt out', 'Not interested', 'Too many texts', 'I am ill on Tuesday. Cancel.'],
    ...['Stop sending me the wrong size', 'Remove me from the waitlist', 'Número equivocado'],
  ],
  start: ['START', 'start!', 'Unstop', 'opt in', 'Start please', 'START\nAda'],
  help: ['HELP', 'help?', 'Info', 'Ayuda por favor'],
  nothing: [
    ...['', '👍', 'Yes', 'No', 'Thanks', 'I will stop by', 'Can I stop in at 5?', 'I am at the bus\nstop'],
    ...['please do not stop', "Don't stop texting me!", 'Cancel my order', 'The end', 'See you this weekend'],
    ...['Christopher', 'Es para mañana', 'Start?', 'When do we start', 'Can you help me with my order?'],
    ...['Liked “Sale today. Reply STOP to opt out.”', 'Loved "STOP"', 'Laughed at “Sale.\nSTOP\nto en…'],
    ...['Reacted 😂 to “Text "STOP" to quit”', '\u200a👍\u200a to “\u200aUnsubscribe\u200a”'],
    ...['A aimé « Soldes. STOP au 36111 »', 'I am away. Reply STOP to unsubscribe.'],
  ],
};

test.for(Object.entries(REPLIES))('these replies mean: %s', ([meaning, replies]) => {
  const readings = replies.map((reply) => [reply, intentOf(reply) ?? 'nothing']);
  expect(readings.filter(([, reading]) => reading !== meaning)).toEqual([]);
});
